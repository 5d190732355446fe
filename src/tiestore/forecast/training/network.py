"""The GRU with its scalers: raw inputs in, MW out."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import torch
from torch import Tensor, nn

HOURS = 24
SERIES = 3
PREDICTION_BATCH_DAYS = 512


@contextmanager
def one_thread() -> Iterator[None]:
    """Sums then run in one order on any core count, and a GRU this small gains nothing by more."""
    granted = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(granted)


class DayAheadGru(nn.Module):
    """A GRU over the day's hours, plus a linear path that can follow growth beyond the sample."""

    input_min: Tensor
    input_gain: Tensor
    input_usual: Tensor
    output_min_mw: Tensor
    output_span_mw: Tensor
    is_active: Tensor

    def __init__(self, inputs: int, hidden_units: int) -> None:
        super().__init__()
        self.gru = nn.GRU(inputs, hidden_units, batch_first=True)
        self.head = nn.Linear(hidden_units, SERIES)
        self.direct = nn.Linear(inputs, SERIES)
        nn.init.zeros_(self.direct.weight)
        self.register_buffer("input_min", torch.zeros(inputs))
        self.register_buffer("input_gain", torch.ones(inputs))
        self.register_buffer("input_usual", torch.zeros(HOURS, inputs))
        self.register_buffer("output_min_mw", torch.zeros(SERIES))
        self.register_buffer("output_span_mw", torch.ones(SERIES))
        self.register_buffer("is_active", torch.ones(HOURS, SERIES))
        # Processors round differently, and training grows the difference. In double precision it
        # starts far smaller.
        self.double()

    def fit_scalers(self, inputs: Tensor, actual_mw: Tensor) -> None:
        """Min-max scaling. An input that never varies is ignored."""
        usual = inputs.nanmean(dim=0).nan_to_num()
        low, high = torch.where(inputs.isnan(), usual, inputs).flatten(0, 1).aminmax(dim=0)
        self.input_min = low
        self.input_gain = torch.where(high > low, 1 / (high - low), 0)
        self.input_usual = (usual - low) * self.input_gain
        low_mw, high_mw = actual_mw.flatten(0, 1).aminmax(dim=0)
        self.output_min_mw = low_mw
        self.output_span_mw = high_mw - low_mw
        # PV at night, and a series that the region lacks, are forecast as exactly zero.
        self.is_active = (actual_mw > 0).any(dim=0).double()

    def forward(self, inputs: Tensor) -> Tensor:
        scaled = (inputs - self.input_min) * self.input_gain
        centred = torch.where(scaled.isnan(), self.input_usual, scaled) - self.input_usual.mean(0)
        states, _ = self.gru(centred)
        output = self.head(states) + self.direct(centred)
        return (self.output_min_mw + output * self.output_span_mw) * self.is_active

    def predict_mw(self, inputs: np.ndarray) -> np.ndarray:
        """Forecasts by (day, hour, series), never negative."""
        with one_thread(), torch.no_grad():
            batches = torch.from_numpy(inputs).double().split(PREDICTION_BATCH_DAYS)
            return torch.cat([self(batch) for batch in batches]).clamp(min=0).numpy()
