package shop;

import org.junit.Test;

/** Its tests never start under either JUnit, since the class fails to initialise. */
public class UnmadeSuite {
    static String setting = "eighty";
    static int retries = 3;
    static int port = Integer.parseInt(setting);

    @Test
    @org.junit.jupiter.api.Test
    public void listens() {}

    @Test
    @org.junit.jupiter.api.Test
    public void answers() {}
}
