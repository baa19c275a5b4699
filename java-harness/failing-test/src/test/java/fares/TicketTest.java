package fares;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;

class TicketTest {
    @Test
    void childrenPayHalf() {
        Ticket child = new Ticket(30, 9);
        assertEquals(300, child.cents());
    }

    @Test
    void sixteenPaysInFull() {
        Ticket youth = new Ticket(50, 16);
        youth.reserve("12A");
        assertEquals(1000, youth.cents());
    }
}
