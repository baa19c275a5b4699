package shop;

import org.junit.Test;

/** Its tests never start, since the class fails to initialise. */
public class UnmadeSuite {
    static String setting = "eighty";
    static int retries = 3;
    static int port = Integer.parseInt(setting);

    @Test
    public void listens() {}

    @Test
    public void answers() {}
}
