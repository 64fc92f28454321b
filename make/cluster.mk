# Tests that need a cluster, which they set up on this machine.

.PHONY: test-slurm

# The tests mostly wait, so more of them run at once than there are cores.
test-slurm: ## run mpirun and the job scripts on three private hosts with Slurm; needs root
	@scripts/deps build test slurm
	@$(MAKE) all
	$(if $(filter 0,$(shell id -u)),,sudo) env $(pytest) -p no:cacheprovider -n 10 tests/cluster \
	    $(PYTEST_FLAGS)
