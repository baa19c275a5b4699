package shop;

import static org.testng.Assert.assertEquals;

import org.testng.annotations.AfterClass;
import org.testng.annotations.DataProvider;
import org.testng.annotations.Test;
import org.testng.asserts.SoftAssert;

/** Tests whose outcome is not how their method ends, and failures of several parts. */
public class TestNgVerdicts {
    @Test(expectedExceptions = IllegalArgumentException.class, expectedExceptionsMessageRegExp = "too dear")
    public void anotherMessage() {
        new Basket().add(-1);
    }

    @Test
    public void collects() {
        int first = 1;
        int second = 2;
        int third = 3;
        SoftAssert softly = new SoftAssert();
        softly.assertEquals(first, 10);
        softly.assertEquals(second, 2);
        softly.assertEquals(third, 30);
        softly.assertAll();
    }

    @DataProvider
    public Object[][] prices() {
        int dear = 40 + 2;
        return new Object[][] {{dear}};
    }

    @Test(dataProvider = "prices")
    public void parameterised(int price) {
        assertEquals(price, 0);
    }

    @Test(timeOut = 1000)
    public void tooSlow() throws InterruptedException {
        long wait = 600_000;
        Thread.sleep(wait);
    }

    @AfterClass
    public void closeShop() {
        new Basket().add(-3);
    }
}
