"""Works out a `Mapping` from headers and values. Every guess of the reader is made here, as an entry."""
