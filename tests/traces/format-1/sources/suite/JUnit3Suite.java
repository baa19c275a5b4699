package suite;

import junit.framework.TestCase;

/** JUnit 3.8.1 is traced too: its classes are of version 45 and use jsr and ret. */
public class JUnit3Suite extends TestCase {
    Till till;

    @Override
    protected void setUp() {
        till = new Till();
        till.add(4, 2);
    }

    public void testPasses() {
        assertEquals(8, till.total);
    }

    public void testFails() {
        assertEquals(4, till.half());
    }
}
