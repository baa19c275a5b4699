package orders;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.concurrent.Callable;

/** Enters orders over a connection of its own, one transaction each, and says how many went in. */
record Clerk(int number, int orders) implements Callable<Integer> {
    @Override
    public Integer call() throws SQLException {
        int entered = 0;
        try (Connection connection = Main.connect();
                PreparedStatement insert = connection.prepareStatement("INSERT INTO orders VALUES(?, ?, ?, ?)")) {
            for (int order = 0; order < orders; order++) {
                int quantity = 1 + (order * 5 + number) % 14;
                insert.setInt(1, number * orders + order);
                insert.setInt(2, number);
                insert.setInt(3, quantity);
                insert.setLong(4, Pricing.cents(quantity));
                entered += insert.executeUpdate();
            }
        }
        return entered;
    }
}
