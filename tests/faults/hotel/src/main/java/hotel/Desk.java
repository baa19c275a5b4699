package hotel;

import java.util.ArrayList;
import java.util.List;

public final class Desk {
    final List<String> log = new ArrayList<>();
    String role = "clerk";
    int refusals;
    private final List<Room> rooms = new ArrayList<>();
    private final List<Stay> stays = new ArrayList<>();

    public void addRoom(Room room) {
        rooms.add(room);
    }

    public Room findRoom(int number) {
        for (Room room : rooms) {
            if (room.number() == number) {
                return room;
            }
        }
        throw new IllegalStateException("no room " + number);
    }

    public Room findFree(int beds, int arrival, int nights) {
        Room best = null;
        for (Room room : rooms) {
            if (room.beds() >= beds && isFree(room, arrival, nights)) {
                if (best == null || room.rate() < best.rate()) {
                    best = room;
                }
            }
        }
        return best;
    }

    private boolean isFree(Room room, int arrival, int nights) {
        for (Stay stay : stays) {
            if (stay.room == room && stay.overlaps(arrival, nights)) {
                return false;
            }
        }
        return !room.isClosed();
    }

    public Stay book(String guest, int beds, int arrival, int nights) {
        Room room = findFree(beds, arrival, nights);
        if (room == null) {
            throw new IllegalStateException("full");
        }
        Stay stay = new Stay(guest, room, arrival, nights);
        stays.add(stay);
        return stay;
    }

    public void extend(Stay stay, int nights) {
        if (!isFree(stay.room, stay.arrival + stay.nights, nights)) {
            throw new IllegalStateException("taken");
        }
        stay.nights += nights;
    }

    public void cancel(Stay stay) {
        stays.remove(stay);
    }

    public int countStays(String guest) {
        int count = 0;
        for (Stay stay : stays) {
            if (stay.guest.equals(guest)) {
                count++;
            }
        }
        return count;
    }

    public void manageRate(int number, int rate) {
        findRoom(number).changeRate(rate);
    }

    public void manageClosure(int number) {
        findRoom(number).close();
    }
}
