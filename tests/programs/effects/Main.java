package effects;

public class Main {
    static int balance;
    static int attempts;

    static int watched(int amount) {
        return amount + 1;
    }

    static int fee(int amount) {
        return amount / 10;
    }

    static int difference(int from, int less) {
        return from - less;
    }

    static void wipe() {
        balance = 0;
    }

    static void attempt() {
        attempts++;
    }

    static void withdraw(int amount) {
        balance -= amount;
    }

    static void fail() {
        throw new IllegalStateException();
    }

    static int outer(int amount) {
        return inner(amount);
    }

    static int inner(int amount) {
        return amount;
    }

    public static void main(String[] args) {
        int seen = watched(1);
        int charged = fee(seen * 100);
        int swapped = difference(9, 4);
        int untouched = 7;
        wipe();
        attempt();
        withdraw(5);
        try {
            withdraw(500);
        } catch (IllegalArgumentException refused) {
            untouched = untouched + 0;
        }
        fail();
        int earlier = outer(3);
        int later = outer(4);
        System.out.println(charged + swapped);
        System.out.println(balance);
        System.out.println(attempts + earlier + later + untouched);
    }
}
