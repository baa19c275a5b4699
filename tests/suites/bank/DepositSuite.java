package bank;

import static org.junit.Assert.assertEquals;

import java.util.List;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

/** Its passes speak for the one method that all the failures have used. */
@RunWith(Parameterized.class)
public class DepositSuite {
    @Parameterized.Parameter
    public int amount;

    @Parameterized.Parameters
    public static List<Integer> amounts() {
        return List.of(0, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233, 377, 610, 987, 1597, 2584, 4181, 6765);
    }

    @Test
    public void adds() {
        Account account = new Account();
        account.deposit(amount);
        assertEquals(amount, account.balance());
    }
}
