package bank;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

/** The second fault skips an assignment. */
public class InterestSuite {
    private static int interestOn(int amount) {
        Account account = new Account();
        account.deposit(amount);
        return account.interest();
    }

    @Test
    public void little() {
        assertEquals(1, interestOn(100));
    }

    @Test
    public void muchMore() {
        assertEquals(2000, interestOn(100_000));
    }

    @Test
    public void more() {
        assertEquals(120, interestOn(6000));
    }
}
