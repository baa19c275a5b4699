package bank;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

/** It passes. */
public class GreenSuite {
    @Test
    public void startsEmpty() {
        assertEquals(0, new Account().balance());
    }
}
