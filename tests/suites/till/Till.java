package till;

public class Till {
    @Reduced
    public int priceOf(int cents) {
        return cents + 100;
    }

    public int priceOfPair(int cents) {
        int wrapped = cents + 20;
        int price = priceOf(wrapped); // seeded fault
        int pair = price * 2;
        return pair;
    }

    public int deposit() {
        return 25;
    }
}
