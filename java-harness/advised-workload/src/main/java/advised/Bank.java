package advised;

class Bank {
    private final Account[] accounts;
    private long state = 1;

    Bank(int size) {
        accounts = new Account[size];
        for (int i = 0; i < size; i++) {
            accounts[i] = new Account();
        }
    }

    int transfer() {
        Account from = accounts[random(accounts.length)];
        Account to = accounts[random(accounts.length)];
        int amount = from.withdraw(random(500));
        return to.deposit(amount);
    }

    int digest() {
        int digest = 0;
        for (Account account : accounts) {
            digest = digest * 31 + account.balance();
        }
        return digest;
    }

    private int random(int bound) {
        state = state * 6364136223846793005L + 1442695040888963407L;
        return (int) (state >>> 33) % bound;
    }
}
