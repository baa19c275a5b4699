package catalogue;

import com.google.gson.annotations.SerializedName;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Has a member of each sort that Gson binds in a way of its own. */
final class Book {
    enum Binding { PAPER, CLOTH }

    record Author(String name, int born) {}

    String title;
    @SerializedName("weight_in_grams")
    int grams;
    Binding binding;
    Author author;
    List<String> tags = new ArrayList<>();
    Map<String, Double> prices = new TreeMap<>();
    transient String shelfMark;
}
