"""What is computed from curves and runs: annual risk, damage states, and a verification's runs and differences."""
