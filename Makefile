# Every target first sets up what it needs, in a virtual environment inside the checkout.
PYTHON ?= python3
HUMBLE_PYTHON ?= python3.10
VENV ?= .venv
JOBS ?= auto
DEMO_OUTPUT ?= build/demo
DEMO_PLAN = $(DEMO_OUTPUT)/plan.json

PIP = -m pip --disable-pip-version-check install --quiet
PYTEST = $(RUN) $(VENV)/bin/python -m pytest
PERSIST_ROS = $(RUN) $(VENV)/bin/persist-ros
INPUTS = CMakeLists.txt package.xml pyproject.toml setup.py msg $(wildcard msg/*.msg)

# Or every node that a test starts would compile the source anew.
unexport PYTHONDONTWRITEBYTECODE

# Nothing started from here may reach a real robot.
export ROS_AUTOMATIC_DISCOVERY_RANGE = LOCALHOST
unexport ROS_STATIC_PEERS ROS_DISCOVERY_SERVER
ifeq ($(ROS_DISTRO),humble)
export ROS_LOCALHOST_ONLY = 1
endif

# A sourced ROS is used as it is. It gets its own environment, into which no ROS wheel goes.
ifneq ($(and $(ROS_DISTRO),$(AMENT_PREFIX_PATH)),)
VENV := $(VENV)-ros-$(ROS_DISTRO)
VENV_OPTIONS = --system-site-packages
OVERLAY = $(abspath $(VENV))/overlay
RUN = . "$(OVERLAY)/share/persist_ros/local_setup.sh" &&
# ROS's own pytest plugins are too old for PyPI's pytest.
export PYTEST_DISABLE_PLUGIN_AUTOLOAD = 1
export PYTEST_PLUGINS = xdist.plugin
endif

.PHONY: install demo lint test test-hosts test-long test-packaging test-humble test-jazzy benchmark

install: $(VENV)/.installed

# The source is used in place, so only the messages and the requirements call for a new install.
$(VENV)/.installed: $(INPUTS)
	test -x $(VENV)/bin/pip || $(PYTHON) -m venv $(VENV_OPTIONS) $(VENV)
	@echo "Installing into $(VENV). With the ROS messages to compile, this takes a minute or two."
	$(VENV)/bin/python $(PIP) --editable '.[ros,test]'
ifdef OVERLAY
	cmake -S . -B $(VENV)/build -DCMAKE_INSTALL_PREFIX="$(OVERLAY)" -DBUILD_TESTING=OFF \
		-DAMENT_CMAKE_SYMLINK_INSTALL=ON
	cmake --build $(VENV)/build --target install
endif
	touch $@

# The report is written while the robots drive.
demo: install
	@mkdir -p $(DEMO_OUTPUT)
	@$(PERSIST_ROS) plan office -o $(DEMO_PLAN) --plot $(DEMO_OUTPUT)/plan.png
	@echo "Writing $(DEMO_OUTPUT)/report.html"
	@$(PERSIST_ROS) report office --plan $(DEMO_PLAN) -o $(DEMO_OUTPUT)/report.html >/dev/null & \
	if $(RUN) $(VENV)/bin/python -c 'import rclpy' 2>/dev/null; then \
		export ROS_DOMAIN_ID=$$((215 + $$$$ % 18)); \
		$(PERSIST_ROS) up office --plan $(DEMO_PLAN) --speedup 100 --laps 2.4; \
	else \
		echo "There is no ROS here (see docs/install.md), so this is the offline simulator."; \
		$(PERSIST_ROS) simulate office --plan $(DEMO_PLAN); \
	fi && wait $$!

lint: install
	$(VENV)/bin/python -m ruff check
	$(VENV)/bin/python -m ruff format --check
	$(VENV)/bin/python -m mypy

test: install
	$(PYTEST) -n $(JOBS) --dist worksteal $(TESTS)

test-long: install
	$(PYTEST) -m long -n $(JOBS) --dist worksteal $(TESTS)

test-hosts test-packaging: test-%: install
	$(PYTEST) -m $*

# The node tests on the Jazzy wheels, with the types of message fields checked as Humble does.
test-jazzy:
	env -u ROS_DISTRO -u AMENT_PREFIX_PATH -u PYTHONPATH -u LD_LIBRARY_PATH \
		PERSIST_ROS_WHEELS=jazzy ROS_PYTHON_CHECK_FIELDS=1 \
		$(MAKE) test VENV=.venv-jazzy TESTS="test/nodes test/robots"

# The code without ROS, on the versions that Humble's users have.
test-humble: .venv-humble/.ready
	env -u PYTHONPATH .venv-humble/bin/python -m pytest -n $(JOBS) $(TESTS)

.venv-humble/.ready: $(INPUTS) .ci/humble.txt
	PYENV_VERSION=3.10 $(HUMBLE_PYTHON) -m venv .venv-humble
	.venv-humble/bin/python $(PIP) 'Cython<3' wheel  # PyYAML 5.4 has no wheel, and needs these
	.venv-humble/bin/python $(PIP) --no-build-isolation -c .ci/humble.txt PyYAML
	PERSIST_ROS_WHEELS=none .venv-humble/bin/python $(PIP) -r .ci/humble.txt --editable .
	touch $@

benchmark: install
	$(RUN) $(VENV)/bin/python -m benchmarks $(BENCHMARKS)
