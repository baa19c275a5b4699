package entangled;

import java.io.IOException;

/** Each line that prints is a criterion, and prints a label of its own. */
public class Main {
    static int total;
    static int limit;
    static boolean isMuted;

    public static void main(String[] args) {
        System.out.println("ordered " + price(10));

        add(1);
        isMuted = true;
        mutedAdd();
        isMuted = false;
        System.out.println("prevented " + total);

        limit = 3;
        int flowing = outer() + inner();
        System.out.println("flowing " + flowing);

        int softened = 0;
        try {
            load();
            softened = 1;
        } catch (RuntimeException failure) {
            softened += 2;
        }
        System.out.println("softened " + softened);

        Account account = new Account(5);
        account.deposit(4);
        System.out.println("introduced " + account.compareTo(new Account()));

        Account watched = new Account();
        watched.open();
        watched.close();
        account.close();
        System.out.println("instances " + Watch.closings);
        System.out.println("annotated " + tax(20));
    }

    static int price(int base) {
        return base;
    }

    static void add(int amount) {
        total += amount;
    }

    static void mutedAdd() {
        add(100);
        total *= 2;
    }

    static int outer() {
        return inner();
    }

    static int inner() {
        return 1;
    }

    static void load() throws IOException {
        throw new IOException();
    }

    static int tax(int amount) {
        return amount / 10;
    }
}

class Account {
    Account() {}

    void open() {}

    void close() {}
}
