# docker compose --file docker/compose.yaml up cell rviz
# docker compose --file docker/compose.yaml run --rm tests
name: puma560

x-image: &image
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      # Not the host's own ROS_DISTRO, which sourcing any ROS sets, perhaps to one that the suite does not run on.
      ROS_DISTRO: ${PUMA560_ROS_DISTRO:-jazzy}
  init: true

# DDS and the browser view stay on loopback, so the containers share the host's, and its shared memory.
x-on-host: &on-host
  network_mode: host
  ipc: host

services:
  cell:
    <<: [*image, *on-host]
    command: [ros2, launch, --noninteractive, fishcut_task, fishcut.launch.py]
    environment:
      ROS_DOMAIN_ID: ${ROS_DOMAIN_ID:-0}
    volumes:
      - results:/home/ubuntu/puma560/out
    # On SIGINT launch lets the nodes brake the arm. On SIGTERM it does not wait for them.
    stop_signal: SIGINT
    stop_grace_period: 15s

  rviz:
    <<: [*image, *on-host]
    command: [rviz2, --display-config, src/fishcut_task/rviz/fishcut.rviz]
    environment:
      DISPLAY: ${DISPLAY:-:0}
      ROS_DOMAIN_ID: ${ROS_DOMAIN_ID:-0}
    volumes:
      - /tmp/.X11-unix:/tmp/.X11-unix:ro

  tests:
    <<: *image
    command: [colcon, test, --executor, sequential, --return-code-on-test-failure, --event-handlers, console_direct+]
    profiles: [tests]
    shm_size: 512m

# Not a folder of the host's: Docker would make a missing one for root, and user 1000 could not write to it.
volumes:
  results:
