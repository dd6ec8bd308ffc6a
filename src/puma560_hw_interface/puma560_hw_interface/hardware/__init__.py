"""What the control loop and a back end agree on."""
