package hotel;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertThrows;

import org.junit.Test;

public class BillTest {
    private final Desk desk = Hotels.small();

    @Test
    public void taxesTheRoom() {
        assertEquals(110, new Bill(desk.book("ann", 1, 3, 2)).roomCharge());
    }

    @Test
    public void givesTheSeventhNightFree() {
        assertEquals(330, new Bill(desk.book("ann", 1, 3, 7)).roomCharge());
    }

    @Test
    public void taxesMeals() {
        Stay stay = desk.book("ann", 1, 3, 2);
        Service.deliver(stay, 20, 2);
        assertEquals(44, new Bill(stay).mealCharge());
    }

    @Test
    public void chargesNothingForNoMeals() {
        assertEquals(0, new Bill(desk.book("ann", 1, 3, 2)).mealCharge());
    }

    @Test
    public void doesNotTaxCleaning() {
        assertEquals(20, new Bill(desk.book("ann", 2, 3, 2)).cleaningFee());
    }

    @Test
    public void doesNotTaxTheDeposit() {
        assertEquals(50, new Bill(desk.book("ann", 1, 3, 2)).deposit());
    }

    @Test
    public void addsEverythingUp() {
        Stay stay = desk.book("ann", 2, 3, 1);
        Service.deliver(stay, 30, 1);
        assertEquals(88 + 33 + 20, new Bill(stay).total());
    }

    @Test
    public void refusesAFreeDelivery() {
        Stay stay = desk.book("ann", 1, 3, 2);
        assertThrows(IllegalArgumentException.class, () -> Service.deliver(stay, 0, 1));
    }

    @Test
    public void allowsAMealOnTheHouse() {
        Stay stay = desk.book("ann", 1, 3, 2);
        stay.orderMeal(0);
        assertEquals(1, stay.meals.size());
    }
}
