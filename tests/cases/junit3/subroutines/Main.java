package subroutines;

import junit.framework.TestCase;
import junit.framework.TestResult;

/** JUnit 3.8.1 calls `tearDown` from a subroutine, both after a return and after a throw. */
public class Main extends TestCase {
    int expected;
    int fixture;
    int tornDown;

    @Override
    protected void setUp() {
        fixture = 2;                         //@ +passed +failed
    }

    @Override
    protected void runTest() {
        assertEquals(expected, fixture);     //@ +failed
    }

    @Override
    protected void tearDown() {
        tornDown = fixture + 1;              //@ +passed +unwinding -failed
    }

    public static void main(String[] args) throws Throwable {
        Main passing = new Main();           //@ +passed -failed
        passing.expected = 2;                //@ -failed
        TestResult result = passing.run();   //@ +passed
        int afterReturn = passing.tornDown;  //@ ?passed

        Main failing = new Main();           //@ -passed +failed
        failing.expected = 3;                //@ +failed -unwinding
        try {
            failing.runBare();               //@ +failed +unwinding
        } catch (Error failure) {
            System.out.println("failed");    //@ ?failed
        }
        int afterThrow = failing.tornDown;   //@ ?unwinding
        System.out.println(result.wasSuccessful() + " " + afterReturn + " " + afterThrow);
    }
}
