package bank;

/** It has two faults, which have nothing to do with each other. */
public final class Account {
    private int balance;
    private int entries;
    private boolean isAudited;

    public void deposit(int amount) {
        if (amount < 0) {
            throw new IllegalArgumentException("negative");
        }
        balance += amount;
    }

    public void withdraw(int amount) {
        if (isAudited) {
            entries++;
        }
        if (amount == 0) {
            throw new IllegalArgumentException("nothing");
        }
        if (amount > balance + 1000) { // The first fault: there is no overdraft.
            throw new IllegalStateException("overdrawn");
        }
        balance -= amount;
    }

    public int interest() {
        int percent = 1;
        if (balance > 50_000) { // The second fault: the better rate starts at 5,000.
            percent = 2;
        }
        int hundreds = balance / 100;
        return hundreds * percent;
    }

    public int balance() {
        return balance;
    }
}
