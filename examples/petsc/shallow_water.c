// Waves over an uneven bottom on the periodic unit square, by finite volumes.
//
// PETSc distributes the grid (DMDA) and steps in time (TS). All of the physics comes from the
// generated header. Options: -da_grid_x, -da_grid_y, -ts_max_time, -ts_view_solution, and the like.

#include <petscdmda.h>
#include <petscts.h>

#include "shallow_water.h"

enum {
    ROWS = SHALLOW_WATER_FAMILY_2D_ROWS,
    STATE = SHALLOW_WATER_FAMILY_2D_STATE, // The rows, then the bottom, whose rate is zero.
    NODE = SHALLOW_WATER_FAMILY_2D_NODE,
    COLUMNS = STATE + NODE + 2 + 2 * ROWS, // States, nodes, a normal and two fluctuations.
};

typedef shallow_water_family_2d Scheme;
typedef const double *const *Inputs; // C does not add the inner const by itself.

typedef struct {
    double u[STATE];
} Cell;

static PetscErrorCode set_initial_state(DM grid, const Scheme *scheme, Vec state)
{
    DMDALocalInfo info;
    Cell **cells;

    PetscFunctionBeginUser;
    PetscCall(DMDAGetLocalInfo(grid, &info));
    PetscCall(DMDAVecGetArray(grid, state, &cells));
    for (PetscInt j = info.ys; j < info.ys + info.ym; j++) {
        for (PetscInt i = info.xs; i < info.xs + info.xm; i++) {
            const double x = 2 * PETSC_PI * (i + 0.5) / info.mx;
            const double y = 2 * PETSC_PI * (j + 0.5) / info.my;
            const double bottom = 0.2 * sin(x) * sin(y);
            const double surface = 1 + 0.1 * cos(x + y);
            const double variables[STATE] = {surface - bottom, 0.3 * sin(y), 0.1, bottom};
            shallow_water_family_2d_state(scheme, variables, cells[j][i].u);
        }
    }
    PetscCall(DMDAVecRestoreArray(grid, state, &cells));
    PetscFunctionReturn(0);
}

// The rank's cells and their ghosts go into columns, row after row. A cell's neighbour along an
// axis is then a fixed shift away, and one batch takes all faces of that axis. Its pairs across the
// end of a row are never read. No result depends on how the grid is distributed.
static PetscErrorCode local_rate(DMDALocalInfo *info, PetscReal time, void *state, void *rate,
                                 void *scheme)
{
    const Cell *cells = &((Cell **)state)[info->gys][info->gxs];
    Cell **rates = rate;
    const size_t count = (size_t)info->gxm * info->gym;
    double *memory, *columns[COLUMNS];
    double **u = columns, **nodes = u + STATE, **normal = nodes + NODE;
    double **minus = normal + 2, **plus = minus + ROWS;

    PetscFunctionBeginUser;
    (void)time;
    PetscCall(PetscMalloc1(COLUMNS * count, &memory));
    for (int c = 0; c < COLUMNS; c++) columns[c] = memory + c * count;
    for (size_t cell = 0; cell < count; cell++)
        for (int c = 0; c < STATE; c++) u[c][cell] = cells[cell].u[c];
    shallow_water_family_2d_node_batch(scheme, count, (Inputs)u, nodes);

    for (int axis = 0; axis < 2; axis++) {
        const size_t shift = axis == 0 ? 1 : info->gxm;
        const double *next[NODE];
        for (int c = 0; c < NODE; c++) next[c] = nodes[c] + shift;
        // The normal, times the face's length, over the cell's area.
        for (size_t cell = 0; cell < count; cell++) {
            normal[0][cell] = axis == 0 ? info->mx : 0;
            normal[1][cell] = axis == 1 ? info->my : 0;
        }
        shallow_water_family_2d_fluctuations_batch(scheme, count - shift, (Inputs)nodes, next,
                                                   (Inputs)normal, minus, plus);
        for (PetscInt j = info->ys; j < info->ys + info->ym; j++) {
            for (PetscInt i = info->xs; i < info->xs + info->xm; i++) {
                const size_t cell = (size_t)(j - info->gys) * info->gxm + (i - info->gxs);
                if (axis == 0) rates[j][i] = (Cell){{0}};
                for (int row = 0; row < ROWS; row++)
                    rates[j][i].u[row] -= minus[row][cell] + plus[row][cell - shift];
            }
        }
    }
    PetscCall(PetscFree(memory));
    PetscFunctionReturn(0);
}

// Prints the mean entropy, which here is the energy, and its semi-discrete rate of change.
static PetscErrorCode report(TS stepper, const Scheme *scheme, Vec state)
{
    Vec rate;
    PetscReal time;
    PetscInt local, global;
    const double *u, *du;
    double sums[2] = {0, 0};

    PetscFunctionBeginUser;
    PetscCall(TSGetTime(stepper, &time));
    PetscCall(VecDuplicate(state, &rate));
    PetscCall(TSComputeRHSFunction(stepper, time, state, rate));
    PetscCall(VecGetLocalSize(state, &local));
    PetscCall(VecGetSize(state, &global));
    PetscCall(VecGetArrayRead(state, &u));
    PetscCall(VecGetArrayRead(rate, &du));
    for (PetscInt first = 0; first < local; first += STATE) {
        double entropy[1], omega[1][ROWS];
        shallow_water_family_2d_entropy(scheme, u + first, entropy);
        shallow_water_family_2d_entropy_variables(scheme, u + first, omega);
        sums[0] += entropy[0];
        for (int row = 0; row < ROWS; row++) sums[1] += omega[0][row] * du[first + row];
    }
    PetscCall(VecRestoreArrayRead(rate, &du));
    PetscCall(VecRestoreArrayRead(state, &u));
    PetscCall(VecDestroy(&rate));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time %.3f entropy %.15e rate %.3e\n", (double)time,
                          sums[0] * STATE / global, sums[1] * STATE / global));
    PetscFunctionReturn(0);
}

static PetscErrorCode create_stepper(DM grid, Scheme *scheme, TS *stepper)
{
    const double speed_bound = 4.5, cfl = 0.5;
    DMDALocalInfo info;
    TSAdapt adapt;

    PetscFunctionBeginUser;
    PetscCall(DMDAGetLocalInfo(grid, &info));
    PetscCall(TSCreate(PETSC_COMM_WORLD, stepper));
    PetscCall(TSSetDM(*stepper, grid));
    PetscCall(DMDATSSetRHSFunctionLocal(grid, INSERT_VALUES, local_rate, scheme));
    PetscCall(TSSetType(*stepper, TSRK));
    PetscCall(TSRKSetType(*stepper, TSRK4));
    PetscCall(TSGetAdapt(*stepper, &adapt));
    PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
    PetscCall(TSSetTimeStep(*stepper, cfl / (speed_bound * (info.mx + info.my))));
    PetscCall(TSSetMaxTime(*stepper, 0.25));
    PetscCall(TSSetExactFinalTime(*stepper, TS_EXACTFINALTIME_MATCHSTEP));
    PetscCall(TSSetFromOptions(*stepper));
    PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
    Scheme scheme = shallow_water_family_2d_default();
    DM grid;
    Vec state;
    TS stepper;
    PetscMPIInt ranks;

    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(PetscOptionsGetReal(NULL, NULL, "-alpha", &scheme.alpha_bottom, NULL));
    PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "ranks %d\n", ranks));
    PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_PERIODIC,
                           DMDA_STENCIL_BOX, 48, 40, PETSC_DECIDE, PETSC_DECIDE, STATE, 1, NULL,
                           NULL, &grid));
    PetscCall(DMSetFromOptions(grid));
    PetscCall(DMSetUp(grid));
    PetscCall(DMCreateGlobalVector(grid, &state));
    PetscCall(set_initial_state(grid, &scheme, state));
    PetscCall(create_stepper(grid, &scheme, &stepper));

    PetscCall(report(stepper, &scheme, state));
    PetscCall(TSSolve(stepper, state));
    PetscCall(report(stepper, &scheme, state));

    PetscCall(TSDestroy(&stepper));
    PetscCall(VecDestroy(&state));
    PetscCall(DMDestroy(&grid));
    PetscCall(PetscFinalize());
    return 0;
}
