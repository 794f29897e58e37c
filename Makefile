SPEC ?= experiments/quick.yaml
SIZE ?= small
PAPER ?= segmenting syze forkgraph graphso depgraph
FIGURE ?=

CACHEWALK := target/release/cachewalk

# Values reach commands through the environment, so that no path is read as shell text.
export SPEC SIZE FIGURE

.PHONY: experiment figures counters calibrate calibrate-explain test bench build libraries valgrind
.NOTPARALLEL:

experiment: build
	$(CACHEWALK) run "$$SPEC" --size "$$SIZE"

# All the papers' figures, or those of PAPER, or the one whose id is FIGURE.
figures: build
ifeq ($(FIGURE),)
	$(CACHEWALK) run $(addprefix experiments/,$(PAPER)) --size "$$SIZE" --out results/figures --replace
else
	$(CACHEWALK) run "$$FIGURE" --size "$$SIZE" --out "results/$$FIGURE" --replace
endif

# Hardware counters want large graphs, and the simulator small ones. Both specs end with the why.
counters: build
	if $(CACHEWALK) doctor --has-counters; \
	then $(CACHEWALK) run experiments/counters.yaml --size "$$SIZE" --counters hardware; \
	else $(CACHEWALK) run experiments/counters-simulated.yaml --size "$$SIZE"; fi

# Tries the method on cases whose answers are known. It takes a quarter of an hour, on an idle machine.
calibrate: libraries
	cargo run --release --locked --example calibrate -- $(CHECKS)

# Holds explain's bounds and projected times against real ones, on an idle machine.
calibrate-explain: libraries
	cargo test --release --locked -p cachewalk --no-default-features --test explain -- --ignored --nocapture --test-threads 1 calibration

# Tests that need something optional are ignored by default, and run here where it exists.
test: libraries valgrind
	cargo test --workspace --locked
	@groups=needs_valgrind; \
	have() { if eval "$$2" >/dev/null 2>&1; then groups="$$groups $$1"; else echo "skipped: $$1 ($$3)"; fi; }; \
	have needs_data 'test -d "$$CACHEWALK_DATA"' 'CACHEWALK_DATA names no folder of real graphs'; \
	have needs_counters '$${CARGO_TARGET_DIR:-target}/debug/cachewalk doctor --has-counters' 'no hardware counters'; \
	have needs_perf 'command -v perf && /sbin/ldconfig -p | grep libpfm.so.4' 'no perf, or no libpfm4'; \
	have needs_browser 'command -v chromium' 'no chromium'; \
	have needs_latex 'command -v pdflatex && command -v pdffonts' 'no pdflatex, or no pdffonts'; \
	have needs_python 'python3 -c "import networkit, igraph"' 'no NetworKit, or no igraph'; \
	have needs_pandas 'python3 -c "import pandas, pyarrow, scipy"' 'no pandas, PyArrow or SciPy'; \
	have needs_networkx 'test -d "$$CACHEWALK_DATA" && python3 -c "import networkx"' 'no NetworkX, or no real graphs'; \
	have needs_slurm 'command -v slurmctld && test "$$(id -u)" = 0' 'no Slurm, or not root'; \
	set -x; cargo test --workspace --locked --tests -- --ignored $$groups

bench: libraries
	cargo bench --locked -p cachewalk-engines

build: libraries
	cargo build --release --locked -p cachewalk --no-default-features

libraries:
	@$(call need,command -v c++ && command -v pkg-config && pkg-config --exists hwloc libudev,build-essential pkg-config libhwloc-dev libudev-dev)
	@command -v cargo >/dev/null || { echo "cachewalk needs Rust 1.95 or later: see https://rustup.rs" >&2; exit 1; }

valgrind:
	@$(call need,command -v valgrind,valgrind)

# $(call need,TEST,PACKAGES): unless TEST passes, installs Debian's PACKAGES, or names them.
define need
if ! { $(1); } >/dev/null 2>&1; then \
	if command -v apt-get >/dev/null; then \
		echo "Installing with apt-get: $(2)"; \
		sudo=; test "$$(id -u)" = 0 || sudo=sudo; \
		$$sudo apt-get update -qq && $$sudo apt-get install -y -qq $(2); \
	else \
		echo "Please install your system's equivalent of: $(2)" >&2; exit 1; \
	fi; \
fi
endef
