package fares;

/** Children under 16 pay half. */
public aspect Concessions {
    pointcut pricing(Ticket ticket): execution(int Ticket.cents()) && this(ticket);

    int around(Ticket ticket): pricing(ticket) {
        int full = proceed(ticket);
        if (ticket.age() <= 16) { // The seeded fault: 16 is not under 16.
            return full / 2;
        }
        return full;
    }
}
