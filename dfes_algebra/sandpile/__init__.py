"""The sandpile with sinks: stable and recurrent forms, avalanches, and spanning trees."""
