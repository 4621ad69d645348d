# Needs fluxgen, an MPI compiler, and PETSc with real doubles (Debian: petsc-dev).
#
#     make && mpiexec -n 2 ./shallow_water

FLUXGEN ?= fluxgen
SPEC ?= ../../derive-specs/shallow_water.toml
MPICC ?= mpicc
CFLAGS ?= -O3 -march=native -Wall -Wextra

shallow_water: shallow_water.c shallow_water.h
	$(MPICC) $(CFLAGS) $$(pkg-config --cflags PETSc) $< -o $@ $$(pkg-config --libs PETSc) -lm

shallow_water.h: $(SPEC)
	$(FLUXGEN) derive $(SPEC) --emit c --scheme family --dimension 2 --out .
