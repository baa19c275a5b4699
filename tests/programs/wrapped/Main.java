package wrapped;

/** The receiver passes through around advice that has no name for it. */
public class Main {
    int balance;

    void deposit(int amount) {
        balance += amount;
    }

    public static void main(String[] args) {
        Main account = new Main();
        account.deposit(100);
    }
}
