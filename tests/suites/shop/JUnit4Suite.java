package shop;

import static org.junit.Assert.assertEquals;
import static org.junit.Assume.assumeTrue;

import org.junit.FixMethodOrder;
import org.junit.Test;
import org.junit.runners.MethodSorters;

@FixMethodOrder(MethodSorters.NAME_ASCENDING)
public class JUnit4Suite {
    @Test
    public void keepsItsOwner() {
        Basket owned = new Basket();
        owned.setOwner("ada");
        owned.add(7);
        assertEquals("ada", owned.owner());
    }

    @Test(expected = IllegalArgumentException.class)
    public void refusesANegativePrice() {
        new Basket().add(-1);
    }

    @Test
    public void rightTotal() {
        Basket basket = new Basket();
        basket.add(100);
        basket.setOwner("bob");
        assertEquals(195, basket.total());
    }

    @Test
    public void sharesAmongNobody() {
        int people = 0;
        assertEquals(0, new Basket().share(people));
    }

    @Test
    public void skipsItself() {
        assumeTrue(false);
    }

    @Test(expected = IllegalArgumentException.class)
    public void wronglyExpectsARefusal() {
        new Basket().add(0);
    }
}
