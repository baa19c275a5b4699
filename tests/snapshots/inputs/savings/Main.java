package savings;

import static org.junit.Assert.assertEquals;

import org.junit.Test;
import org.junit.runner.JUnitCore;

/**
 * Fills the fields of the JSON that the demo leaves empty. Each comment names the field that its line is for.
 * savings.bin is its run, compiled by ajc with -g, and recorded by ddst 0.1.0 with include=savings.*
 */
public class Main {
    static int fee;

    static int interest(int balance) {
        return balance / 10;
    }

    @Test
    public void grows() { // tests
        int balance = 100;
        for (int year = 0; year < 9; year++) { // repeats
            int earned = interest(balance);
            balance += earned;
        }
        assertEquals(200, balance - fee); // assumptions
    }

    public static void main(String[] args) {
        int failures = JUnitCore.runClasses(Main.class).getFailureCount();
        Oversized.count(new int[1]); // untraced
        throw new IllegalStateException(failures + " failed"); // ending
    }
}
