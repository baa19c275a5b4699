package bank;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

public class GreenSuite {
    @Test
    public void startsEmpty() {
        assertEquals(0, new Account().balance());
    }
}
