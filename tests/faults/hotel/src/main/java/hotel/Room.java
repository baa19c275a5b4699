package hotel;

public final class Room {
    private final int number;
    private final int beds;
    private int rate;
    private boolean closed;

    public Room(int number, int beds, int rate) {
        this.number = number;
        this.beds = beds;
        this.rate = rate;
    }

    public int number() {
        return number;
    }

    public int beds() {
        return beds;
    }

    public int rate() {
        return rate;
    }

    public boolean isClosed() {
        return closed;
    }

    public void changeRate(int newRate) {
        rate = newRate;
    }

    public void close() {
        closed = true;
    }
}
