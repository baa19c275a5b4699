package catalogue;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.reflect.TypeToken;
import java.util.ArrayList;
import java.util.List;

/** Takes a catalogue to JSON and back. The weight that comes back is too low, because of a fault on the way in. */
public final class Main {
    private Main() {}

    public static void main(String[] args) {
        boolean isLarge = List.of(args).contains("large");
        Gson gson = new GsonBuilder().setPrettyPrinting().create();
        List<Book> books = new ArrayList<>();
        for (int number = 0; number < (isLarge ? 1_000 : 20); number++) {
            books.add(book(number));
        }
        for (int trip = 0; trip < (isLarge ? 25 * scale(args) : 1); trip++) {
            String json = gson.toJson(books);
            books = gson.fromJson(json, new TypeToken<List<Book>>() {});
        }
        System.out.println(gson.toJson(books.get(1)));
        int titleLetters = 0;
        long weight = 0;
        for (Book book : books) {
            titleLetters += book.title.length();
            weight += book.grams;
        }
        System.out.println("letters " + titleLetters);
        System.out.println("grams " + weight);
    }

    private static Book book(int number) {
        Book book = new Book();
        book.title = "Volume \"" + number + "\"";
        int ounces = 8 + number % 9;
        book.grams = ounces * 18; // The seeded fault: an ounce is 28 grams.
        book.binding = Book.Binding.values()[number % 2];
        book.author = new Book.Author("Author " + number % 7, 1900 + number % 90);
        book.tags.add("tag" + number % 5);
        book.prices.put("EUR", 9.5 + number % 20);
        book.shelfMark = "S" + number;
        return book;
    }

    /** The number after {@code large}, if there is one. */
    private static int scale(String[] args) {
        return args.length < 2 ? 1 : Integer.parseInt(args[1]);
    }
}
