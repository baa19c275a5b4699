package hotel;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertNull;
import static org.junit.Assert.assertThrows;

import org.junit.Test;

public class DeskTest {
    private final Desk desk = Hotels.small();

    @Test
    public void booksTheCheapestRoom() {
        assertEquals(1, desk.book("ann", 1, 3, 2).room.number());
    }

    @Test
    public void booksARoomWithEnoughBeds() {
        assertEquals(3, desk.book("ann", 3, 3, 2).room.number());
    }

    @Test
    public void booksAnotherRoomWhenOneIsTaken() {
        desk.book("ann", 1, 3, 2);
        assertEquals(2, desk.book("bob", 1, 4, 2).room.number());
    }

    @Test
    public void booksOnTheFirstDay() {
        assertEquals(0, desk.book("ann", 1, 0, 2).arrival);
    }

    @Test
    public void freesARoomOnDeparture() {
        desk.book("ann", 1, 3, 2);
        assertEquals(1, desk.findFree(1, 5, 1).number());
    }

    @Test
    public void findsNoRoomForACrowd() {
        assertNull(desk.findFree(9, 1, 1));
    }

    @Test
    public void cancelsAStay() {
        desk.cancel(desk.book("ann", 1, 3, 2));
        assertEquals(0, desk.countStays("ann"));
    }

    @Test
    public void extendsAStay() {
        Stay stay = desk.book("ann", 1, 3, 2);
        desk.extend(stay, 3);
        assertEquals(5, stay.nights);
    }

    @Test
    public void refusesAStayOfNoNights() {
        assertThrows(IllegalArgumentException.class, () -> desk.book("ann", 1, 3, 0));
    }

    @Test
    public void refusesARoomAtNoRate() {
        assertThrows(IllegalArgumentException.class, () -> new Room(4, 1, 0));
    }

    @Test
    public void booksUnderAPlainName() {
        assertEquals("ann", desk.book(" Ann ", 1, 3, 2).guest);
    }

    @Test
    public void countsStaysHoweverTheNameIsTyped() {
        desk.book("ann", 1, 3, 2);
        assertEquals(1, desk.countStays("ANN"));
    }
}
