package hotel;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertNull;
import static org.junit.Assert.assertThrows;

import java.util.Arrays;
import org.junit.Test;

public class ManagementTest {
    private final Desk desk = Hotels.small();

    @Test
    public void aManagerChangesARate() {
        desk.role = "manager";
        desk.manageRate(1, 90);
        assertEquals(2, desk.findFree(1, 1, 1).number());
    }

    @Test
    public void aManagerClosesARoom() {
        desk.role = "manager";
        desk.manageClosure(3);
        assertNull(desk.findFree(4, 1, 1));
    }

    @Test
    public void aClerkChangesNoRate() {
        assertThrows(SecurityException.class, () -> desk.manageRate(1, 90));
    }

    @Test
    public void aClerkClosesNoRoom() {
        assertThrows(SecurityException.class, () -> desk.manageClosure(1));
    }

    @Test
    public void aClerkLooksARoomUp() {
        assertEquals(80, desk.findRoom(2).rate());
    }

    @Test
    public void logsABooking() {
        desk.book("ann", 1, 3, 2);
        assertEquals(Arrays.asList("book"), desk.log);
    }

    @Test
    public void logsEveryChange() {
        Stay stay = desk.book("ann", 1, 3, 2);
        desk.extend(stay, 1);
        desk.cancel(stay);
        assertEquals(Arrays.asList("book", "extend", "cancel"), desk.log);
    }

    @Test
    public void logsNoQuestion() {
        desk.countStays("ann");
        assertEquals(0, desk.log.size());
    }

    @Test
    public void countsARefusedBooking() {
        assertThrows(IllegalStateException.class, () -> desk.book("ann", 9, 3, 2));
        assertEquals(1, desk.refusals);
    }

    @Test
    public void countsARefusedExtension() {
        Stay stay = desk.book("ann", 4, 3, 2);
        desk.book("bob", 4, 5, 2);
        assertThrows(IllegalStateException.class, () -> desk.extend(stay, 1));
        assertEquals(1, desk.refusals);
    }

    @Test
    public void countsNoUnknownRoomAsARefusal() {
        assertThrows(IllegalStateException.class, () -> desk.findRoom(9));
        assertEquals(0, desk.refusals);
    }
}
