# Every target first sets up what it needs, in a virtual environment inside the checkout.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PIP = $(BIN)/python -m pip --disable-pip-version-check
PYTEST = $(RUN) $(BIN)/python -m pytest
JOBS ?= auto
DEMO_OUTPUT ?= build/demo

.PHONY: install demo lint test test-hosts test-humble test-jazzy test-long test-packaging benchmark

install: $(VENV)/.installed

# The source is used in place, so only the messages and the requirements call for a new install.
$(VENV)/.installed: CMakeLists.txt package.xml pyproject.toml setup.py msg $(wildcard msg/*.msg)
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	@echo "Installing into $(VENV). Compiling the messages takes about a minute."
	$(PIP) install --quiet --editable '.[ros,test]'
	touch $@
