# Tests that need a cluster, which they set up on this machine.

.PHONY: test-slurm

test-slurm: ## submit the job scripts to a private one-node Slurm; needs root
	@scripts/deps build test slurm
	@$(MAKE) all
	$(if $(filter 0,$(shell id -u)),,sudo) unshare --net env $(pytest) -p no:cacheprovider tests/slurm
