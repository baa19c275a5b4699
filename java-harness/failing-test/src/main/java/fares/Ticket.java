package fares;

/** A journey by train, at 20 cents a kilometre. */
public class Ticket {
    private final int kilometres;
    private final int age;
    private String seat;

    public Ticket(int kilometres, int age) {
        this.kilometres = kilometres;
        this.age = age;
    }

    public int age() {
        return age;
    }

    public void reserve(String seat) {
        this.seat = seat;
    }

    public String seat() {
        return seat;
    }

    public int cents() {
        return 20 * kilometres;
    }
}
