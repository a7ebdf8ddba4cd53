"""The safe-life methods, the failure forecasts and the checks of the model."""
