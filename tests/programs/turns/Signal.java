package turns;

/** A class that is excluded from the trace. */
public class Signal {
    public volatile boolean isRaised;
}
