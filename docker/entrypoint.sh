#!/usr/bin/env bash
# Runs a command with ROS and the built workspace sourced.
set -e
# shellcheck source=/dev/null
source "$(dirname "$0")/../install/setup.bash"
exec "$@"
