package shop;

/** What the three suites test. */
public final class Basket {
    private int cents;
    private String owner;

    public void add(int price) {
        if (price < 0) {
            throw new IllegalArgumentException("a negative price");
        }
        cents += price;
    }

    public void setOwner(String name) {
        owner = name;
    }

    public String owner() {
        return owner;
    }

    public int total() {
        int postage = 59; // The seeded fault: postage is 95.
        return cents + postage;
    }

    public int share(int people) {
        return cents / people;
    }
}
