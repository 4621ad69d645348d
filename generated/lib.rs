//! The kernels of the specs in `derive-specs/`, as `fluxgen derive` writes them.

/// What all kernels share.
pub mod fluxgen_support {
    include!("fluxgen_support.rs");
}

pub use fluxgen_support::{Array, Real, Scheme, Simd, Volume};

/// The kernels of `derive-specs/acoustics.toml`.
pub mod acoustics {
    include!("acoustics.rs");
}

/// The kernels of `derive-specs/advection.toml`.
pub mod advection {
    include!("advection.rs");
}

/// The kernels of `derive-specs/anisotropic_plasma.toml`.
pub mod anisotropic_plasma {
    include!("anisotropic_plasma.rs");
}

/// The kernels of `derive-specs/baer_nunziato.toml`.
pub mod baer_nunziato {
    include!("baer_nunziato.rs");
}

/// The kernels of `derive-specs/blood_flow.toml`.
pub mod blood_flow {
    include!("blood_flow.rs");
}

/// The kernels of `derive-specs/burgers.toml`.
pub mod burgers {
    include!("burgers.rs");
}

/// The kernels of `derive-specs/coupled_burgers.toml`.
pub mod coupled_burgers {
    include!("coupled_burgers.rs");
}

/// The kernels of `derive-specs/covariant_shallow_water.toml`.
pub mod covariant_shallow_water {
    include!("covariant_shallow_water.rs");
}

/// The kernels of `derive-specs/euler.toml`.
pub mod euler {
    include!("euler.rs");
}

/// The kernels of `derive-specs/euler_gravity.toml`.
pub mod euler_gravity {
    include!("euler_gravity.rs");
}

/// The kernels of `derive-specs/euler_internal_energy.toml`.
pub mod euler_internal_energy {
    include!("euler_internal_energy.rs");
}

/// The kernels of `derive-specs/euler_ismail_roe.toml`.
pub mod euler_ismail_roe {
    include!("euler_ismail_roe.rs");
}

/// The kernels of `derive-specs/euler_potential_temperature.toml`.
pub mod euler_potential_temperature {
    include!("euler_potential_temperature.rs");
}

/// The kernels of `derive-specs/euler_potential_temperature_gravity.toml`.
pub mod euler_potential_temperature_gravity {
    include!("euler_potential_temperature_gravity.rs");
}

/// The kernels of `derive-specs/compact/exner.toml`.
pub mod exner {
    include!("exner.rs");
}

/// The kernels of `derive-specs/compact/gas_mixture.toml`.
pub mod gas_mixture {
    include!("gas_mixture.rs");
}

/// The kernels of `derive-specs/compact/gaussian_closure.toml`.
pub mod gaussian_closure {
    include!("gaussian_closure.rs");
}

/// The kernels of `derive-specs/glm_mhd.toml`.
pub mod glm_mhd {
    include!("glm_mhd.rs");
}

/// The kernels of `derive-specs/compact/helmholtz_gas.toml`.
pub mod helmholtz_gas {
    include!("helmholtz_gas.rs");
}

/// The kernels of `derive-specs/isentropic_atmosphere.toml`.
pub mod isentropic_atmosphere {
    include!("isentropic_atmosphere.rs");
}

/// The kernels of `derive-specs/compact/layered_shallow_water.toml`.
pub mod layered_shallow_water {
    include!("layered_shallow_water.rs");
}

/// The kernels of `derive-specs/maxwell.toml`.
pub mod maxwell {
    include!("maxwell.rs");
}

/// The kernels of `derive-specs/compact/moist_air.toml`.
pub mod moist_air {
    include!("moist_air.rs");
}

/// The kernels of `derive-specs/compact/moment_shallow_water.toml`.
pub mod moment_shallow_water {
    include!("moment_shallow_water.rs");
}

/// The kernels of `derive-specs/monomial_ec1.toml`.
pub mod monomial_ec1 {
    include!("monomial_ec1.rs");
}

/// The kernels of `derive-specs/monomial_ec2.toml`.
pub mod monomial_ec2 {
    include!("monomial_ec2.rs");
}

/// The kernels of `derive-specs/multi_ion_mhd.toml`.
pub mod multi_ion_mhd {
    include!("multi_ion_mhd.rs");
}

/// The kernels of `derive-specs/compact/multi_ion_plasma.toml`.
pub mod multi_ion_plasma {
    include!("multi_ion_plasma.rs");
}

/// The kernels of `derive-specs/multicomponent_euler.toml`.
pub mod multicomponent_euler {
    include!("multicomponent_euler.rs");
}

/// The kernels of `derive-specs/multilayer_shallow_water.toml`.
pub mod multilayer_shallow_water {
    include!("multilayer_shallow_water.rs");
}

/// The kernels of `derive-specs/nonlinear_elasticity.toml`.
pub mod nonlinear_elasticity {
    include!("nonlinear_elasticity.rs");
}

/// The kernels of `derive-specs/peng_robinson.toml`.
pub mod peng_robinson {
    include!("peng_robinson.rs");
}

/// The kernels of `derive-specs/polytropic_euler.toml`.
pub mod polytropic_euler {
    include!("polytropic_euler.rs");
}

/// The kernels of `derive-specs/quasi_1d_euler.toml`.
pub mod quasi_1d_euler {
    include!("quasi_1d_euler.rs");
}

/// The kernels of `derive-specs/radiation_m1.toml`.
pub mod radiation_m1 {
    include!("radiation_m1.rs");
}

/// The kernels of `derive-specs/relativistic_euler.toml`.
pub mod relativistic_euler {
    include!("relativistic_euler.rs");
}

/// The kernels of `derive-specs/relativistic_mhd.toml`.
pub mod relativistic_mhd {
    include!("relativistic_mhd.rs");
}

/// The kernels of `derive-specs/sainte_marie.toml`.
pub mod sainte_marie {
    include!("sainte_marie.rs");
}

/// The kernels of `derive-specs/shallow_water.toml`.
pub mod shallow_water {
    include!("shallow_water.rs");
}

/// The kernels of `derive-specs/shallow_water_mhd.toml`.
pub mod shallow_water_mhd {
    include!("shallow_water_mhd.rs");
}

/// The kernels of `derive-specs/compact/shear_shallow_water.toml`.
pub mod shear_shallow_water {
    include!("shear_shallow_water.rs");
}

/// The kernels of `derive-specs/stochastic_shallow_water.toml`.
pub mod stochastic_shallow_water {
    include!("stochastic_shallow_water.rs");
}

/// The kernels of `derive-specs/ten_moment.toml`.
pub mod ten_moment {
    include!("ten_moment.rs");
}

/// The kernels of `derive-specs/ten_moment_3d.toml`.
pub mod ten_moment_3d {
    include!("ten_moment_3d.rs");
}

/// The kernels of `derive-specs/thermal_shallow_water.toml`.
pub mod thermal_shallow_water {
    include!("thermal_shallow_water.rs");
}

/// The kernels of `derive-specs/traffic.toml`.
pub mod traffic {
    include!("traffic.rs");
}

/// The kernels of `derive-specs/two_layer_shallow_water.toml`.
pub mod two_layer_shallow_water {
    include!("two_layer_shallow_water.rs");
}

/// The kernels of `derive-specs/ultrarelativistic_fluid.toml`.
pub mod ultrarelativistic_fluid {
    include!("ultrarelativistic_fluid.rs");
}

/// The kernels of `derive-specs/van_der_waals.toml`.
pub mod van_der_waals {
    include!("van_der_waals.rs");
}

/// The kernels of `derive-specs/vibrating_gas.toml`.
pub mod vibrating_gas {
    include!("vibrating_gas.rs");
}
