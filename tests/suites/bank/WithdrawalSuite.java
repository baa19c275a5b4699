package bank;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.fail;

import org.junit.Test;

/** Three ways to expect an exception, which the first fault keeps from being thrown. */
public class WithdrawalSuite {
    private static Account holding(int amount) {
        Account account = new Account();
        account.deposit(amount);
        return account;
    }

    @Test
    public void takesWhatIsAsked() {
        Account account = holding(100);
        account.withdraw(30);
        assertEquals(70, account.balance());
    }

    @Test
    public void byAssertion() {
        Account account = holding(100);
        assertThrows(IllegalStateException.class, () -> account.withdraw(101));
    }

    @Test(expected = IllegalStateException.class)
    public void byAnnotation() {
        holding(100).withdraw(102);
    }

    @Test
    public void byHandler() {
        Account account = holding(100);
        try {
            account.withdraw(103);
            fail("it was not refused");
        } catch (IllegalStateException refusal) {
            assertEquals("overdrawn", refusal.getMessage());
        }
    }
}
