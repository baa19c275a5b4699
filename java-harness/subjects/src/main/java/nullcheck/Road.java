package nullcheck;

/** A link in the list of roads that leave one town. */
class Road {
    private final Town destination;
    private final int length;
    private final Road next;

    Road(Town destination, int length, Road next) {
        this.destination = destination;
        this.length = length;
        this.next = next;
    }

    Town destination() {
        return destination;
    }

    int length() {
        return length;
    }

    Road next() {
        return next;
    }
}
