package hotel;

import java.util.ArrayList;
import java.util.List;

public final class Stay {
    final String guest;
    final Room room;
    final int arrival;
    int nights;
    final List<Integer> meals = new ArrayList<>();

    Stay(String guest, Room room, int arrival, int nights) {
        this.guest = guest;
        this.room = room;
        this.arrival = arrival;
        this.nights = nights;
    }

    boolean overlaps(int first, int length) {
        int departure = arrival + nights;
        return first < departure && arrival < first + length;
    }

    public void orderMeal(int price) {
        meals.add(price);
    }
}
