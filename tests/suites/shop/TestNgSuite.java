package shop;

import static org.testng.Assert.assertEquals;

import org.testng.SkipException;
import org.testng.annotations.Test;

public class TestNgSuite {
    @Test
    public void keepsItsOwner() {
        Basket owned = new Basket();
        owned.setOwner("ada");
        owned.add(7);
        assertEquals(owned.owner(), "ada");
    }

    @Test(expectedExceptions = IllegalArgumentException.class)
    public void refusesANegativePrice() {
        new Basket().add(-1);
    }

    @Test
    public void rightTotal() {
        Basket basket = new Basket();
        basket.add(100);
        basket.setOwner("bob");
        assertEquals(basket.total(), 195);
    }

    @Test
    public void sharesAmongNobody() {
        int people = 0;
        assertEquals(new Basket().share(people), 0);
    }

    @Test
    public void skipsItself() {
        throw new SkipException("not today");
    }

    @Test(expectedExceptions = IllegalArgumentException.class)
    public void wronglyExpectsARefusal() {
        new Basket().add(0);
    }
}
