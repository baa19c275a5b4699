package labels;

import org.apache.commons.lang3.ArrayUtils;
import org.apache.commons.lang3.StringUtils;
import org.apache.commons.lang3.builder.ToStringBuilder;
import org.apache.commons.lang3.builder.ToStringStyle;
import org.apache.commons.lang3.math.Fraction;
import org.apache.commons.lang3.math.NumberUtils;
import org.apache.commons.lang3.tuple.Pair;

/** Prints a parcel's label with Commons Lang. The street loses its number, because of {@link Guard}. */
public final class Main {
    private Main() {}

    public static void main(String[] args) {
        String record = "ada  lovelace;Saint James's Square 12;3 1/4;7,12,5";
        String[] fields = StringUtils.split(record, ';');
        String name = StringUtils.capitalize(StringUtils.normalizeSpace(fields[0]));
        System.out.println(StringUtils.center(name, 20, '*'));

        Fraction pounds = Fraction.getFraction(fields[2]).multiplyBy(Fraction.TWO_THIRDS);
        int[] sides = {};
        for (String side : StringUtils.split(fields[3], ',')) {
            sides = ArrayUtils.add(sides, NumberUtils.toInt(side));
        }
        ArrayUtils.reverse(sides);
        ToStringBuilder parcel = new ToStringBuilder(Pair.of(name, pounds), ToStringStyle.NO_CLASS_NAME_STYLE);
        parcel.append("pounds", pounds.toProperString());
        parcel.append("sides", sides);
        parcel.append("longest", NumberUtils.max(sides));
        System.out.println(parcel);

        String street = StringUtils.upperCase(fields[1], java.util.Locale.ROOT);
        System.out.println(StringUtils.wrap(street, '|'));
        System.out.println("calls " + Guard.aspectOf().calls);
    }
}
