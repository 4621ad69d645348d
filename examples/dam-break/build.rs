fn main() -> Result<(), fluxgen_build::Error> {
    fluxgen_build::compile("water.toml")
}
