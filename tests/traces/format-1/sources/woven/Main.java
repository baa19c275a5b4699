package woven;

/** An account to which the weaver adds Rules as the classes load. */
public class Main {
    int balance;

    void deposit(int amount) {
        balance += amount;
    }

    void withdraw(int amount) {
        if (amount > balance) {
            throw new IllegalStateException("overdrawn");
        }
        balance -= amount;
    }

    void transfer(Main to, int amount) {
        withdraw(amount);
        to.deposit(amount);
    }

    public static void main(String[] args) {
        Main first = new Main();
        Main second = new Main();
        first.deposit(200);
        second.deposit(5);
        first.transfer(second, 30);
        try {
            second.withdraw(1000);
        } catch (IllegalStateException e) {
            System.out.println(e.getMessage());
        }
        System.out.println(first.balance);
        System.out.println(second.balance);
    }
}
