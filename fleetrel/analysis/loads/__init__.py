"""From recorded loads to fatigue damage: rainflow counting, exceedances and Miner's rule."""
