package valued;

import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Each sort of value that can be shown. No method of an {@code Order} may be called by the agent. */
public class Shapes {
    enum Status { OPEN, PAID }

    static final class Order {
        static int made;
        final int id;
        long total;
        Status status = Status.OPEN;
        Order next;

        Order(int id) {
            this.id = id;
            made++;
        }

        @Override
        public String toString() {
            throw new AssertionError();
        }

        @Override
        public int hashCode() {
            throw new AssertionError();
        }

        @Override
        public boolean equals(Object other) {
            throw new AssertionError();
        }
    }

    public static void main(String[] args) {
        plain();
        containers();
        orders();
        System.out.println("done");
    }

    static void plain() {
        char letter = "h\u20acllo".charAt(1);
        String hostile = "\u001b[31m<script>\"\n" + letter;
        String lengthy = "ab".repeat(600);
        Object boxed = Long.valueOf(letter) * 2;
        BigDecimal price = new BigDecimal("19.90").multiply(BigDecimal.TEN);
        LocalDate due = LocalDate.of(2024, 2, 28).plusDays(1);
        DayOfWeek day = due.getDayOfWeek();
        Status status = Status.valueOf("PAID");
        Class<?> type = price.getClass();
        int recovered;
        try {
            recovered = Integer.parseInt(hostile);
        } catch (NumberFormatException e) {
            recovered = hostile.length() + lengthy.length();
        }
        System.out.println("" + recovered + boxed + day + status + type + hostile);
    }

    static void containers() {
        int[][] grid = new int[2][3];
        grid[1][2] = 7;
        String[] words = "to be or".split(" ");
        List<Integer> numbers = new ArrayList<>(List.of(1, 2));
        numbers.add(3);
        numbers.remove(0);
        Deque<String> stack = new ArrayDeque<>();
        stack.push(words[0]);
        stack.push(words[1]);
        Set<Character> seen = new HashSet<>();
        seen.add('x');
        seen.add('x');
        Map<String, Integer> counts = new LinkedHashMap<>();
        counts.put("to", 1);
        counts.merge("to", 5, Integer::sum);
        counts.put("be", numbers.size());
        Optional<String> first = Optional.of(words[2]);
        StringBuilder text = new StringBuilder("n=");
        text.append(numbers.get(0)).append(',').append(1.5);
        System.out.println(grid.length + " containers");
    }

    static void orders() {
        List<Order> all = new ArrayList<>();
        long sum = 0;
        for (int id = 5; id < 9; id++) {
            Order order = new Order(id);
            order.next = order;
            order.total = 100 - 20 * id;
            order.status = id % 2 == 0 ? Status.PAID : Status.OPEN;
            all.add(order);
            sum += discounted(order.total);
        }
        System.out.println(sum);
    }

    static long discounted(long amount) {
        amount -= 1;
        return amount * 2;
    }
}
