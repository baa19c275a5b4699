package shop;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

@TestMethodOrder(MethodOrderer.MethodName.class)
public class JUnit5Suite {
    @Test
    public void keepsItsOwner() {
        Basket owned = new Basket();
        owned.setOwner("ada");
        owned.add(7);
        assertEquals("ada", owned.owner());
    }

    @Test
    public void refusesANegativePrice() {
        assertThrows(IllegalArgumentException.class, () -> new Basket().add(-1));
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

    @Test
    public void wronglyExpectsARefusal() {
        assertThrows(IllegalArgumentException.class, () -> new Basket().add(0));
    }
}
