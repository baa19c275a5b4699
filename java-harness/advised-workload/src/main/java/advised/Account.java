package advised;

class Account {
    private int balance = 1_000;

    int balance() {
        return balance;
    }

    int withdraw(int wanted) {
        if (wanted > balance()) {
            return 0;
        }
        balance -= wanted;
        return wanted;
    }

    int deposit(int amount) {
        balance += amount;
        return balance;
    }
}
