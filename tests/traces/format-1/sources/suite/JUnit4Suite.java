package suite;

import static org.junit.Assert.assertEquals;

import org.junit.Before;
import org.junit.Test;

public class JUnit4Suite {
    final Till till = new Till();

    @Before
    public void fill() {
        till.add(4, 2);
    }

    @Test
    public void passes() {
        till.add(1, 1);
        assertEquals(9, till.total);
    }

    @Test
    public void fails() {
        assertEquals(4, till.half());
    }
}
