package shop;

import static org.hamcrest.CoreMatchers.is;
import static org.hamcrest.MatcherAssert.assertThat;
import static org.junit.Assert.assertEquals;

import junit.framework.TestCase;
import org.junit.AfterClass;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.ErrorCollector;
import org.junit.rules.ExpectedException;
import org.junit.rules.TestRule;
import org.junit.runners.model.Statement;

/** Tests whose outcome is not how their method ends, and failures of several parts. */
@SuppressWarnings("deprecation")
public class JUnit4Verdicts {
    @Rule
    public final ExpectedException thrown = ExpectedException.none();

    @Rule
    public final ErrorCollector errors = new ErrorCollector();

    static class Price {
        int cents;
        String label;

        @Override
        public boolean equals(Object other) {
            return other instanceof Price price && price.cents == cents;
        }

        @Override
        public int hashCode() {
            return cents;
        }
    }

    @Test
    public void throwsAsExpected() {
        thrown.expect(IllegalArgumentException.class);
        new Basket().add(-1);
    }

    @Test
    public void throwsNothing() {
        thrown.expect(IllegalArgumentException.class);
    }

    @Test
    public void collects() {
        int first = 1;
        int second = 2;
        int third = 3;
        errors.checkThat(first, is(10));
        errors.checkThat(second, is(2));
        errors.checkThat(third, is(30));
    }

    @Test
    public void matches() {
        Price asked = new Price();
        asked.cents = 70;
        asked.label = "tea";
        assertThat(asked, is(new Price()));
    }

    @Test(timeout = 1000)
    public void tooSlow() throws InterruptedException {
        long wait = 600_000;
        Thread.sleep(wait);
    }

    @AfterClass
    public static void closeShop() {
        new Basket().add(-3);
    }

    public static class Retried {
        static int attempts;

        @Rule
        public final TestRule twice = (test, description) -> new Statement() {
            @Override
            public void evaluate() throws Throwable {
                try {
                    test.evaluate();
                } catch (AssertionError first) {
                    test.evaluate();
                }
            }
        };

        @Test
        public void flaky() {
            assertEquals(2, ++attempts);
        }
    }

    public static class Three extends TestCase {
        int open;

        public void testCloses() {}

        public void testLeaks() {
            open = 4;
        }

        @Override
        protected void tearDown() {
            assertEquals(0, open);
        }
    }
}
