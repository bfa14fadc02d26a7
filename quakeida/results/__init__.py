"""The statistics of a store: IDA curves, limit states, fragility, risk and FEMA P695."""
